"""The output path of a sweep: who may write to it, what it holds, and where to go on from."""

from __future__ import annotations

import json
import warnings
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from analysis.curves.definitions import Measures
from analysis.sweeps.checkpoint import Checkpoint
from analysis.sweeps.plan import Plan
from analysis.sweeps.settings import VERSION, differences
from analysis.sweeps.tally import STARTED, labelled, records_of
from analysis.sweeps.tasks import RECORD, work
from codiffusion.errors import InputError, ResultWarning
from codiffusion.model.states import CURVES
from codiffusion.results.attributes import Attributes
from codiffusion.results.locking import locked
from codiffusion.results.storage import attributes_path, load, save
from codiffusion.results.writing import put_in_place

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

_RUNS_TO_CHECK = 32
ADVICE = "Choose another output path, or ask to overwrite it."


class Output:
    """A result file and its checkpoint. Use it only within `locked`."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve() if path.is_symlink() else path
        self.checkpoint = Checkpoint(self.path)
        self._ending = path.suffix.lower()

    def locked(self) -> AbstractContextManager[None]:
        """Keep other sweeps away."""
        refusal = (
            f"Another sweep is writing to {self.path}. "
            "Wait for it to end, or choose another output path."
        )
        return locked(self.path.with_name(f".{self.path.name}.lock"), self.path, refusal)

    def claim(self, plan: Plan, *, any_seed: bool, overwrite: bool) -> Plan | xr.Dataset:
        """Return the finished result if it is here, and otherwise the plan to go on with."""
        refusal = None
        if unfinished := self.checkpoint.settings():
            try:
                plan = self._unfinished(plan, unfinished, any_seed)
                any_seed = False
            except InputError as error:
                refusal = error
        if self.path.exists():
            try:
                result = self._finished(plan, any_seed, overwrite)
            except InputError:
                if not overwrite:
                    raise
            else:
                if not refusal:
                    self.checkpoint.remove()
                return result
        if refusal:
            if not overwrite:
                raise refusal
            self.checkpoint.remove()
        return plan

    def finish(self, result: xr.Dataset) -> None:
        """Put the result in place. The checkpoint stays until it is."""
        staged = self.checkpoint.folder / f"result{self._ending}"
        moves = {staged: self.path}
        if self._ending == ".csv":
            # First, because a table without its attributes would look like someone else's file.
            moves = {attributes_path(staged): attributes_path(self.path), **moves}
        for draft, target in moves.items():
            if target.is_file():
                draft.touch(0o600)  # the file that it replaces may be private
        save(result, staged)
        for draft, target in moves.items():
            put_in_place(draft, target)
        self.checkpoint.remove()

    def _unfinished(self, plan: Plan, stored: Attributes, any_seed: bool) -> Plan:
        folder = self.checkpoint.folder
        plan = _matching(plan, stored, any_seed, folder)
        saved = [np.empty(0, RECORD), *self.checkpoint.records_of_other_code(plan.settings)]
        records = np.concatenate(saved)
        is_older = stored[VERSION] != plan.settings[VERSION]
        maker = f"codiffusion {stored[VERSION]}" if is_older else "other code"
        if not _made_alike(plan, records):
            raise InputError(
                f"{folder} was begun by {maker}, whose runs for this seed are not the ones made "
                "now. The two are not mixed. Finish the sweep with that version, choose another "
                "output path, or ask to overwrite it."
            )
        if is_older and len(records) > _RUNS_TO_CHECK:
            warnings.warn(
                f"{folder} was begun by {maker}. {_RUNS_TO_CHECK} of its {len(records):,} runs "
                "were made again and came out the same, so the sweep goes on from there.",
                ResultWarning,
                stacklevel=4,
            )
        return plan

    def _finished(self, plan: Plan, any_seed: bool, overwrite: bool) -> xr.Dataset:
        try:
            attributes, table = self._read()
            is_sweep = attributes["kind"] == "sweep"
            is_sweep &= isinstance(json.loads(attributes["over"]), dict)
            is_sweep &= isinstance(attributes["seed"], int) and 0 <= attributes["seed"] < 2**63
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            is_sweep = False
        if not is_sweep:
            raise InputError(f"{self.path} exists, and is not a sweep or is damaged. {ADVICE}")
        plan = _matching(plan, attributes, any_seed, self.path)
        try:
            values = {name: table[name].to_numpy() for name in (*Measures._fields, *STARTED)}
            if self._ending == ".csv":  # it has a row for each contagion
                values |= {name: values[name][:: len(CURVES)] for name in STARTED}
            result = labelled(plan, values)
            is_whole = result.attrs["checksum"] == attributes["checksum"]
            version = attributes[VERSION]
        except (ValueError, KeyError):
            is_whole = False
        if not is_whole:
            raise InputError(
                f"{self.path} holds this sweep, but was changed or damaged since. {ADVICE}"
            )
        if version == result.attrs[VERSION]:
            return result
        if not _made_alike(plan, records_of(result, plan)):
            message = (
                f"{self.path} was made by codiffusion {version}, whose runs for this seed are not "
                "the ones made now. It is returned as it is; to make it anew, ask to overwrite it."
            )
            if overwrite:
                raise InputError(message)
            warnings.warn(message, ResultWarning, stacklevel=4)
        return result.drop_attrs().assign_attrs(attributes)

    def _read(self) -> tuple[Attributes, pd.DataFrame | xr.Dataset]:
        import pandas as pd

        if self._ending == ".csv":
            attributes = json.loads(attributes_path(self.path).read_text(encoding="utf-8"))
            exactly = dict.fromkeys(("ceiling", "half_time"), _exact_float)
            return attributes, pd.read_csv(self.path, converters=exactly)
        result = load(self.path)
        return result.attrs, result


def _matching(plan: Plan, stored: Attributes, any_seed: bool, where: Path) -> Plan:
    """The plan, under the stored seed if the user gave none. Any other difference is refused."""
    if any_seed:
        plan = plan.with_seed(stored["seed"])
    if found := differences(stored, plan.settings):
        raise InputError(f"{where} holds a sweep with other settings: {'; '.join(found)}. {ADVICE}")
    return plan


def _made_alike(plan: Plan, records: np.ndarray) -> bool:
    """Whether a sample of these runs comes out the same when it is made again.

    Runs that took off come first, since those that died out look alike under any code.
    """
    drawn = np.random.default_rng(0).permutation(np.argsort(records["job"]))
    died_out = np.isnan(records["half_time"][drawn]).all(axis=-1)
    for saved in records[drawn[np.argsort(died_out, kind="stable")][:_RUNS_TO_CHECK]]:
        [again] = work(plan, range(saved["job"], saved["job"] + 1)).records
        for name in RECORD.names or ():
            if not np.allclose(saved[name], again[name], rtol=1e-12, atol=0, equal_nan=True):
                return False
    return True


def _exact_float(text: str) -> float:
    """Some versions of pandas round the last digit."""
    return float(text or "nan")
