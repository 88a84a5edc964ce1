# ITK's action for remote modules reports to ITK's dashboard.
set(CTEST_PROJECT_NAME ITK)
set(CTEST_NIGHTLY_START_TIME "1:00:00 UTC")
set(CTEST_SUBMIT_URL "https://open.cdash.org/submit.php?project=Insight")
