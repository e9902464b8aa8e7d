# Checks the filters on every branch and merge request, and publishes the site from the default branch.
stages: [test, deploy]

.filterbook:
  image: python:3.12
  variables:
    GIT_DEPTH: "0"
  before_script:
    - |
      python -m pip install %SOURCE%

filters:
  extends: .filterbook
  stage: test
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    - if: $CI_COMMIT_BRANCH && $CI_OPEN_MERGE_REQUESTS && $CI_COMMIT_BRANCH != $CI_DEFAULT_BRANCH
      when: never
    - if: $CI_COMMIT_BRANCH
  script:
    - |
      # A merged-results pipeline runs on top of the target branch as it is now.
      BASE="${CI_MERGE_REQUEST_TARGET_BRANCH_SHA:-${CI_MERGE_REQUEST_DIFF_BASE_SHA:-}}"
      filterbook build %SPECS% --output public ${BASE:+--against "$BASE"} || true  # check reports the same errors
      filterbook check %SPECS% --junit filterbook.xml ${BASE:+--against "$BASE"}
  artifacts:
    when: always
    paths: [public]
    reports:
      junit: filterbook.xml

pages:
  extends: .filterbook
  stage: deploy
  dependencies: []
  rules:
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  script:
    - |
      filterbook build %SPECS% --output public
  artifacts:
    paths: [public]
