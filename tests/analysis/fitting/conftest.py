import pytest


@pytest.fixture
def surveys(published_networks):
    folder = published_networks.with_name("adoption")
    if not folder.is_dir():
        pytest.skip("the published surveys are not in ../shared/adoption")
    return folder
