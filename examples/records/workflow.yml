# Copy to .github/workflows/records.yml.
name: Prime records

on: [push, pull_request]

permissions:
  contents: read

jobs:
  verify:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4

      - name: Install verify
        env:
          ECPP_GIT_URL: ${{ vars.ECPP_GIT_URL }}
        run: |
          rustup toolchain install stable --profile minimal
          cargo +stable install --locked ecpp-verifier \
            --git "${ECPP_GIT_URL:?set this repository variable to the Git URL of the verifier}"

      - name: Check every record
        run: verify --manifest records.toml --junit records.xml

      - name: Keep the report
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v4
        with:
          name: records
          path: records.xml
