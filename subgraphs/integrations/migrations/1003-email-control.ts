import type { Migration } from "#kernel";

export const emailControl: Migration = {
  name: "1003-email-control",
  sql: `
    alter table integrations.emails
      add column status text not null default 'queued' check (status in ('queued', 'sent', 'failed', 'withheld')),
      add column tries integer not null default 0,
      add column allowance text;
    update integrations.emails set status = 'sent', tries = 1 where sent_at is not null;
    update integrations.emails set tries = 1 where sent_at is null and last_error is not null;
    update integrations.emails set status = 'failed', tries = 7
    where sent_at is null and id::text in (
      select payload ->> 'emailId' from kernel.outbox_jobs where name like 'deliver-%email' and failed_at is not null);
    create index on integrations.emails (created_at, id) where status <> 'sent';

    create table integrations.free_emails (
      email_id uuid primary key,
      mailbox text not null,
      allowance text not null,
      counted_at timestamptz(3) not null
    );
    create index on integrations.free_emails (mailbox);

    create table integrations.email_wordings (
      tenant_id uuid not null,
      kind text not null,
      language text not null,
      subject text not null,
      body text not null,
      primary key (tenant_id, kind, language)
    );

    create table integrations.inactive_email_kinds (
      tenant_id uuid not null,
      kind text not null,
      primary key (tenant_id, kind)
    );
  `,
};
