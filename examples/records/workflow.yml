# Copy to .github/workflows/records.yml, and fill in ECPP_GIT_URL and ECPP_GIT_REV.
name: Prime records

on:
  push:
  pull_request:
  # Each night goes on where the last stopped. After 60 days without activity in a public
  # repository, GitHub disables a workflow that has a schedule.
  schedule:
    - cron: "17 3 * * *"
  workflow_dispatch:

permissions:
  actions: read
  contents: read

# Written here because a pull request from a fork gets no repository variables.
env:
  ECPP_GIT_URL: "" # The Git URL of the verifier
  ECPP_GIT_REV: "" # The commit of it that you trust
  STEPS: checked-steps-1 # Change this name to check everything again

# One scheduled run at a time, so that each starts from the steps of the one before.
concurrency: records-${{ github.event_name }}-${{ github.ref }}

jobs:
  verify:
    runs-on: ubuntu-latest
    timeout-minutes: 350
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false

      - name: Install verify
        working-directory: ${{ runner.temp }}
        run: |
          rustup toolchain install stable --profile minimal
          cargo +stable install --locked ecpp-verifier \
            --git "${ECPP_GIT_URL:?set it in the workflow}" \
            --rev "${ECPP_GIT_REV:?set it in the workflow}"

      # Only the default branch has scheduled runs. A cache would not do: a pull request can write
      # to its own, which GitHub searches first. The folder is outside the checkout, so a commit
      # cannot put steps in it.
      - name: Fetch the steps that the last scheduled run saved
        id: fetch
        env:
          GH_TOKEN: ${{ github.token }}
          FOLDER: ${{ runner.temp }}/checked
        run: |
          api=repos/$GITHUB_REPOSITORY/actions
          runs=$(gh api "$api/runs?event=schedule&per_page=100" --jq '.workflow_runs[].id')
          for run in $runs; do
            kept=$(gh api "$api/runs/$run/artifacts?name=$STEPS" --jq '.artifacts[] | select(.expired | not) | .id')
            if [ -n "$kept" ]; then
              gh run download "$run" --repo "$GITHUB_REPOSITORY" --name "$STEPS" --dir "$FOLDER"
              exit
            fi
          done
          echo "No steps are saved yet"

      # Exits 3, and so fails, until every record is proved.
      - name: Check the records for up to five hours
        run: >
          verify --manifest records.toml --junit records.xml
          --checkpoint "$RUNNER_TEMP/checked" --time-limit 18000

      # After a failed fetch, the folder would have fewer steps than are saved.
      - name: Save the checked steps
        if: ${{ always() && github.event_name == 'schedule' && steps.fetch.outcome == 'success' }}
        uses: actions/upload-artifact@v7
        with:
          name: ${{ env.STEPS }}
          path: ${{ runner.temp }}/checked
          overwrite: true

      - name: Keep the report
        if: ${{ always() }}
        uses: actions/upload-artifact@v7
        with:
          name: records
          path: records.xml
          overwrite: true
