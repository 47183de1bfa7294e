# The same check on eight runners at once.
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
  shard:
    runs-on: ubuntu-latest
    timeout-minutes: 350
    strategy:
      fail-fast: false
      matrix:
        shard: [1, 2, 3, 4, 5, 6, 7, 8]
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
      # to its own, which GitHub searches first. Every shard gets all the steps, because a new
      # record changes the shares.
      - name: Fetch the steps that the last scheduled run saved
        id: fetch
        env:
          GH_TOKEN: ${{ github.token }}
          FOLDER: ${{ runner.temp }}/work/checked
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

      # A shard that finds no fault exits 3.
      - name: Check a share of the steps for up to five hours
        env:
          SHARD: ${{ matrix.shard }}
          SHARDS: ${{ strategy.job-total }}
        run: |
          mkdir -p "$RUNNER_TEMP/work"
          verify --manifest records.toml --shard "$SHARD/$SHARDS" --json \
            --checkpoint "$RUNNER_TEMP/work/checked" --time-limit 18000 \
            > "$RUNNER_TEMP/work/$SHARD.receipt" || [ $? -eq 3 ]

      # After a failed fetch, the folder would have fewer steps than are saved.
      - name: Hand over the receipt and the steps
        if: ${{ always() && steps.fetch.outcome == 'success' }}
        uses: actions/upload-artifact@v7
        with:
          name: shard-${{ matrix.shard }}
          path: ${{ runner.temp }}/work
          retention-days: 7
          overwrite: true

  merge:
    needs: shard
    if: ${{ !cancelled() }}
    runs-on: ubuntu-latest
    timeout-minutes: 350
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false

      - name: Collect the receipts and the steps
        uses: actions/download-artifact@v8
        with:
          pattern: shard-*
          merge-multiple: true
          path: ${{ runner.temp }}/work

      - name: Save the checked steps
        if: ${{ github.event_name == 'schedule' }}
        uses: actions/upload-artifact@v7
        with:
          name: ${{ env.STEPS }}
          path: ${{ runner.temp }}/work/checked
          overwrite: true

      - name: Install verify
        working-directory: ${{ runner.temp }}
        run: |
          rustup toolchain install stable --profile minimal
          cargo +stable install --locked ecpp-verifier \
            --git "${ECPP_GIT_URL:?set it in the workflow}" \
            --rev "${ECPP_GIT_REV:?set it in the workflow}"

      # Exits 3, and so fails, until every record is proved.
      - name: Merge the receipts
        run: >
          verify --manifest records.toml --junit records.xml --time-limit 18000
          --merge "$RUNNER_TEMP"/work/*.receipt

      - name: Keep the report
        if: ${{ always() }}
        uses: actions/upload-artifact@v7
        with:
          name: records
          path: records.xml
          overwrite: true
