"""Detection names the right problem for the public files, and refuses what is ambiguous."""

import pytest

from colonnade.config.datasets import read_files, read_instance
from colonnade.errors import InputError
from colonnade.problems.detect import detect
from colonnade.source import Source

NOT_INSTANCES = ("Name_files", "solomon_solutions")
FOLDERS = {
    "csp": ["csp/**/*.txt", "csp/*.zip"],
    "gcp": ["gcp"],
    "vrptw": ["vrptw"],
    "sscflp": ["sscflp"],
    "spp": ["spp/two_costs"],
    "scp": ["scp"],
    "crew": ["gtfs", "spp/beasley_crew"],
}


@pytest.mark.parametrize("problem", FOLDERS)
def test_the_public_instances_are_detected(data, problem):
    sources = [source for pattern in FOLDERS[problem] for source in read_files(str(data / pattern))]
    instances = [source for source in sources if not any(folder in source.path for folder in NOT_INSTANCES)]
    assert instances
    for source in instances[:: 1 + len(instances) // 50]:
        assert detect(source) == problem, source.path


def test_every_public_file_by_columns_needs_a_key(data):
    for source in read_files(str(data / "spp/orlib")):
        with pytest.raises(InputError, match=r"problem=spp .* problem=scp"):
            detect(source)


@pytest.mark.parametrize(
    "text",
    [
        "3 3\n4 2 1 2\n4 2 2 3\n9 3 1 2 3\n",
        "3 3\n-4 2 1 2\n4 2 2 3\n9 3 1 2 3\n",
        "3 3\n4 2\n1 2\n4 2\n2 3\n9 3\n1 2 3\n",
    ],
)
def test_a_file_by_columns_is_taken_neither_as_covering_nor_as_partitioning(text):
    with pytest.raises(InputError, match=r"problem=spp .* problem=scp"):
        detect(Source("in.txt", text.encode()))


def test_a_solution_file_is_no_instance(data):
    for path in (data / "vrptw/solomon_solutions").iterdir():
        with pytest.raises(InputError, match="fits no known problem"):
            detect(read_instance(path))


def test_a_file_in_another_encoding_is_told_so():
    with pytest.raises(InputError, match="encoding=utf-16-le"):
        detect(Source("in.txt", "p edge 2 1\ne 1 2\n".encode("utf-16-be")))
