"""Policies in MLflow's model registry, named `models:/NAME@ALIAS` or `models:/NAME/VERSION`."""

import hashlib
import re
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from colonnade.addresses import shown
from colonnade.cache import cache_folder
from colonnade.errors import ConfigError, require
from colonnade.policies.folder import DESCRIPTION, Policy
from colonnade.tracking import Run, mlflow_client, store_uri
from colonnade.tracking.aliases import ValidationScore, aliased_version
from colonnade.tracking.failures import Failure
from colonnade.tracking.store import sqlite_file

_MODEL = r"\w[\w.-]*"
_ALIAS = r"(?!(?i:latest|v\d+)$)[A-Za-z0-9_-]+"
_REFERENCE = re.compile(rf"models:/({_MODEL})(?:@([\w-]+)|/(\d+))")


def policy_reference(name: str, alias: str = "best") -> str:
    """Returns `models:/NAME@ALIAS`. Call it before long work, to learn early that a name cannot be registered.

    Raises:
        ConfigError: the name or alias is not allowed.
    """
    require(re.fullmatch(_MODEL, str(name)), f"a model's name may hold letters, digits and _ . -, unlike {name!r}")
    require(
        re.fullmatch(_ALIAS, str(alias)),
        f"an alias may hold letters, digits, _ and -, and is neither latest nor v1, v2, ..., unlike {alias!r}",
    )
    require(max(len(str(name)), len(str(alias))) <= 250, "a model's name and alias may have 250 characters each")
    return f"models:/{name}@{alias}"


def register_policy(run: Run, folder: Path, name: str, alias: str = "best") -> str:
    """Makes the policy a version of the model, and returns the reference to the alias.

    If the run has the tags of a `ValidationScore`, they decide on the model and the alias: see `aliases`.
    Like all tracking, this is done by the end of the job, or once MLflow is reachable again.
    Registering the same files from the same run again makes no new version.
    """
    reference = policy_reference(name, alias)
    # Named by content, so that a later policy of this run cannot change an earlier version.
    artifact = f"registered/{policy_digest(Policy.read(folder))}"
    run.artifact(folder, artifact)
    run.register(artifact, name, alias)
    return reference


def registration(store: str, policy: Policy, name: str, score: ValidationScore, alias: str = "best") -> str:
    """Asks the registry what became of a sweep's policy, and returns a sentence for the user."""
    with suppress(Exception):  # the job has already reported that MLflow is out of reach
        client = mlflow_client(store)
        for model in (name, score.own_model(name)):
            versions = client.search_model_versions(f"name = '{model}'")
            own = [str(each.version) for each in versions if each.source.endswith(f"/{policy_digest(policy)}")]
            if not own:
                continue
            why = "" if model == name else f" (the model {name} belongs to a sweep on other validation data)"
            if (best := str(aliased_version(client, model, alias).version)) in own:
                return f"Registered as models:/{model}@{alias}{why}"
            return f"Registered as models:/{model}/{own[0]}{why}. @{alias} stays with version {best}, which is no worse"
    return f"It will be registered once MLflow takes it, as a version of {name} or of {score.own_model(name)}"


def policy_digest(policy: Policy) -> str:
    """Returns a digest of the policy's files."""
    return hashlib.sha256(b"".join(policy.files().values())).hexdigest()[:12]


def resolve_policy(reference: str) -> str:
    """Returns the local folder of a registered policy. The alias is looked up each time; the files are fetched once.

    Raises:
        ConfigError: the reference is malformed or names nothing, or the registry is unreachable.
    """
    match = _REFERENCE.fullmatch(reference)
    if match is None:
        raise ConfigError(f"for a registered policy write models:/NAME@ALIAS or models:/NAME/VERSION, not {reference}")
    uri = store_uri()
    file = sqlite_file(uri)
    require(
        file is None or file.is_file(),
        f"{reference}: there is no MLflow store at {file}. Work in the folder of the job, or set MLFLOW_TRACKING_URI",
    )
    name, alias, number = match.groups()
    try:
        client = mlflow_client(uri)
        version = client.get_model_version_by_alias(name, alias) if alias else client.get_model_version(name, number)
        return str(_fetch(version, uri))
    except Exception as error:  # the network, the database and the artifact store each have their own
        cause = Failure.of(error).cause
        raise ConfigError(shown(f"{reference} cannot be fetched from MLflow at {uri}: {cause}")) from None


def _fetch(version: Any, uri: str) -> Path:
    from mlflow.artifacts import download_artifacts

    cache = cache_folder("policies")
    identity = hashlib.sha256(f"{version.source} {version.creation_timestamp}".encode()).hexdigest()[:12]
    folder = cache / f"{version.name[:50]}-{version.version}-{identity}"
    if not folder.is_dir():
        cache.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=cache) as partial:
            fetched = Path(download_artifacts(version.source, dst_path=f"{partial}/policy", tracking_uri=uri))
            if not (fetched / DESCRIPTION).is_file():
                raise FileNotFoundError(f"the model's files hold no {DESCRIPTION}")
            with suppress(OSError):  # another process has fetched it meanwhile
                fetched.rename(folder)
    return folder
