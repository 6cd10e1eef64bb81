import { IdempotencyKeys } from "../context/idempotency-key.entity";
import { InstallationFacts } from "../context/installation.entity";
import type { AnyTable } from "../database/table";
import { UnpaidHolds } from "../holds/unpaid-holds";
import { OutboxJobs } from "../jobs/outbox-job.entity";
import { Outbox } from "../outbox/outbox-events";

export const KERNEL_ENTITIES: readonly AnyTable[] = [
  IdempotencyKeys,
  InstallationFacts,
  Outbox,
  OutboxJobs,
  UnpaidHolds,
];
