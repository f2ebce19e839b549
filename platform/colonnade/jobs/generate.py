"""The work of `colonnade generate`, which writes a generated set as files."""

from colonnade.config.building import build_problem_type
from colonnade.config.composition import Composition
from colonnade.config.datasets import generated_set
from colonnade.errors import require_choice
from colonnade.output import write_atomically
from colonnade.settings import Count, validate
from colonnade.storage.mirror import open_output
from colonnade.terminal import progress_bar, say


def run(job: Composition) -> None:
    config = job.config
    require_choice("data", str(config["data"]), config["datasets"])
    generated = generated_set(str(config["data"]), config["datasets"], build_problem_type(config))
    assert generated is not None
    count = generated.count if config["count"] is None else config["count"]
    validate("count", count, Count)
    generated.source(config["split"], 0, config["seed"])  # bad parameters must not leave a folder behind
    with open_output(config["out"], "generate") as output, progress_bar() as bar:
        output.start()
        for index in bar.track(range(count), description="Generating"):
            source = generated.source(config["split"], index, config["seed"])
            write_atomically(output.folder / source.name, source.data)
        output.flush(patient=True)
    say(f"Wrote {count} instances of {generated.name} ({config['split']} split) to {output.place()}")
