export const HELP = `Keeps the bundle's roots in step with Mozilla's. Run it at the top of the repository.

Usage: pnpm updater <command> [options]

  diff OLD NEW            Compare two certdata files.
    --json                  Print {added, removed, constrained, severity}.
  update                  Rewrite the snapshot, and write a changeset and an advisory.
    --certdata URL|FILE     What to read. Default: Firefox's release branch.
    --nss-version V         Its version of NSS. Default: what nss.h in the same source tree says.
    --timeout SECONDS       The time limit for each attempt at a download. Default: 60.
    --allow-older           Accept an older NSS than the snapshot's.
    --allow-mass-removal    Accept the loss of more than a tenth of the roots.
    --dry-run               Write nothing.
    --json                  Print the changes as diff does.
  version                 Settle the pending advisory's date and fixed version, then run "changeset version".

These need GITHUB_REPOSITORY and GITHUB_TOKEN:

  propose                 Update on a branch, and open or refresh its pull request. Takes the first five
                          options of update.
  merge                   Merge that pull request, or the release that follows it, if CI has passed.
  publish-advisories      Publish on GitHub each advisory whose fix is on the registry.
    --registry URL          Default: npm's configured registry.
    --deprecate             Also deprecate the affected versions on the registry.
  report-failure          Open or refresh an issue about the failed workflow.
    --log FILE              Quote the end of this file in it.
  keep-alive              Keep GitHub from turning the schedules off.

  --help, --version

Exit status: 0 for success, 1 for a refusal or a failure, 2 for bad usage or input.`;
