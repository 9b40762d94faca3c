import pytest

from support import BUILD, attempt, build, need, run_gtests


# It builds in the directory that other tests install from.
@pytest.mark.alone
def test_the_properties_hold():
    need("rapidcheck_DIR-NOTFOUND" not in attempt("cmake", "-LA", "-N", BUILD).stdout, "RapidCheck")
    build(BUILD, "afsbp_properties")
    run_gtests([BUILD / "tests/afsbp_properties"], RC_PARAMS="seed=1 max_success=200")
