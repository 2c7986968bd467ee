export const HELP = `Keeps the roots and OneCRL in step with Mozilla's. Run it at the top of the repository.

Usage: pnpm updater <command> [options]

  diff OLD NEW            Compare two certdata files.
    --json                  Print {added, removed, constrained, severity}.
  update                  Rewrite the snapshots, and write changesets and advisories.
    --certdata URL|FILE     Update the roots from this.
    --onecrl URL|FILE       Update OneCRL from this. With neither: both, from Firefox's release branch.
    --nss-version V         The version of NSS. Default: what nss.h in certdata's source tree says.
    --timeout SECONDS       The time limit for each attempt at a download. Default: 60.
    --allow-older           Accept an older list than the snapshot's.
    --allow-mass-removal    Accept the loss of more than a tenth of the roots.
    --dry-run               Write nothing.
    --json                  Print the changes as diff does, and OneCRL's as {onecrl: {added, removed}}.
  version                 Settle the pending advisory's date and fixed version, then run "changeset version".
  await-release           Wait until the registry shows each package at its version in the repository.
    --minutes N             How long at most. Default: 90.
    --registry URL          Default: npm's configured registry.
  doctor                  Say which steps of the set-up are missing. Changes nothing. It sees most with an
                          administrator's GITHUB_TOKEN.
    --registry URL          As above.

These need GITHUB_REPOSITORY and GITHUB_TOKEN:

  propose                 Update each list on a branch, and open or refresh its pull request. Takes the first six
                          options of update.
  merge                   Merge one such pull request, or the release that follows it, if CI has passed.
  publish-advisories      Publish on GitHub each advisory whose fix is on the registry.
    --registry URL          As above.
    --deprecate             Also deprecate the affected versions on the registry.
  report-failure          Open or refresh an issue about the failed workflow.
    --log FILE              Quote the end of this file in it.
  keep-alive              Keep GitHub from turning the schedules off.

  --help, --version

Exit status: 0 for success, 1 for a refusal or a failure, 2 for bad usage or input.`;
