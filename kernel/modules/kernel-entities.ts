import { IdempotencyKeys } from "../context/idempotency-key.entity";
import { InstallationFacts } from "../context/installation.entity";
import type { AnyTable } from "../database/table";
import { OutboxJobs } from "../jobs/outbox-job.entity";
import { Outbox } from "../outbox/outbox-events";
import { UnpaidHolds } from "../stock/limits/unpaid-holds";

export const KERNEL_ENTITIES: readonly AnyTable[] = [
  IdempotencyKeys,
  InstallationFacts,
  Outbox,
  OutboxJobs,
  UnpaidHolds,
];
