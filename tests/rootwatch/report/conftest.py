from tests.rootwatch.report import browser as browsing
from tests.rootwatch.report import studied

browser, project = browsing.browser, studied.project
