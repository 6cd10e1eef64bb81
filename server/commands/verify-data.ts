import { checkInvariants, type Finding, systemClock } from "#kernel";
import type { Config } from "../settings/config";
import { withClosers } from "../start/closers";
import { openExistingDatabase } from "../start/existing-installation";

/** Checks every module's invariants. It needs neither the secret nor Redis. */
export function verifyData(config: Config): Promise<Finding[]> {
  return withClosers(async (closers) =>
    checkInvariants(await openExistingDatabase(config, closers), systemClock, config.modules.installed),
  );
}
