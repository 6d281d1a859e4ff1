"""A correct source, and one with a single fault for each thing that the conformance suite checks."""

import csv
import itertools

from tomztab.plugin import Param, Source, TomztabError, build_study

SAMPLE = "probe,mass,note,a,b,c,d\nP1,100.5,x,1,2,3,4\nP2,200.5,y,5,6,7,8\n"
SAMPLES = ["a", "b", "c", "d"]


class Correct(Source):
    name = "probe"
    title = "A test's source"

    def detect(self, peek):
        return 0.9 if peek.header("probe") else 0.0

    def read(self, request):
        table = request.open_table("probe")
        features = {"id": table.text("probe", to="id"), "mz": table.numbers("mass", to="m/z")}
        abundances = table.matrix(SAMPLES, to="abundances")
        study = self.build(request, features | self.rest(table), abundances)
        self.spoil(study, request)
        return study

    def build(self, request, features, abundances):
        return build_study(
            request, software=Param.user("probe"), features=features, abundances=abundances, assays=SAMPLES
        )

    def rest(self, table):
        return table.carry_rest()

    def spoil(self, study, request):
        pass


class Blind(Correct):
    def detect(self, peek):
        return 0.0


class GoesByName(Correct):
    def detect(self, peek):
        return 0.9 if peek.name == "probes.csv" else 0.0


class TakesMZminesTables(Correct):
    def detect(self, peek):
        return 0.9 if peek.header(["probe", "rt_range:min"]) else 0.0


class TakesAnyTableWithMz(Correct):
    def detect(self, peek):
        return 0.9 if peek.header(["probe", "sample_1"]) else 0.0


class RepeatsIds(Correct):
    def spoil(self, study, request):
        study.molecules["SML_ID"] = 1


class WritesItsFolder(Correct):
    def spoil(self, study, request):
        study.metadata.description = str(request.path.resolve())


class FollowsHashOrder(Correct):
    def spoil(self, study, request):
        study.metadata.description = " ".join(set("abcdefghijklmnopqrstuvwxyz"))


class Remembers(Correct):
    calls = itertools.count()

    def spoil(self, study, request):
        study.metadata.description = f"call {next(self.calls)}"


class ForgetsAColumn(Correct):
    def rest(self, table):
        return {}


class DropsWhatItCarries(Correct):
    def rest(self, table):
        table.carry_rest()
        return {}


class ReadsByItself(Correct):
    """It does not record its columns, and crashes on an empty file."""

    def read(self, request):
        _, *rows = csv.reader(request.path.read_text().splitlines())
        return self.of_rows(request, rows)

    def of_rows(self, request, rows):
        abundances = [[float(row[column]) for column in range(3, 7)] for row in rows]
        return self.build(request, {"mz": [float(row[1]) for row in rows]}, abundances)


class PadsShortRows(ReadsByItself):
    def of_rows(self, request, rows):
        return super().of_rows(
            request, [(row + ["nan"] * 7)[:7] for row in [[cell or "nan" for cell in row] for row in rows]]
        )


class InventsARow(Correct):
    def read(self, request):
        try:
            return super().read(request)
        except TomztabError:
            return self.build(request, {"mz": [1.0]}, [[0, 0, 0, 0]])


class LoadsALibrary(Correct):
    def __init__(self):
        import yaml  # noqa: F401


class ComputesOnLoading(Correct):
    def __init__(self):
        from time import process_time

        start = process_time()
        while process_time() < start + 1.05:
            pass
