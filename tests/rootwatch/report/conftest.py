from tests.rootwatch.report import studied

project = studied.project
