import type { Migration } from "#kernel";

export const seatPlanTables: Migration = {
  name: "1360-seat-plans",
  additive: true,
  sql: `
    create table events.seat_plans (
      id uuid primary key,
      tenant_id uuid not null,
      name text not null,
      currency text not null,
      blocks jsonb not null,
      seat_count integer not null check (seat_count > 0),
      active boolean not null,
      created_at timestamptz(3) not null,
      updated_at timestamptz(3) not null
    );
    create index on events.seat_plans (tenant_id, name, id);

    alter table events.sessions add seat_plan_id uuid references events.seat_plans, add seat_plan_applied_at timestamptz(3);
  `,
};
