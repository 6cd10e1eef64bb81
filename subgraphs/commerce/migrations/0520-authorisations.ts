import type { Migration } from "#kernel";

export const authorisationTables: Migration = {
  name: "0520-authorisations",
  sql: `
    create table commerce.authorisations (
      id uuid primary key,
      tenant_id uuid not null,
      booking_id uuid not null,
      provider text not null,
      status text not null
        check (status in ('initiated', 'awaiting_card', 'authorised', 'declined', 'captured', 'releasing', 'released')),
      amount bigint not null check (amount > 0),
      currency text not null,
      reference text,
      sealed_instrument text not null,
      sealed_client_secret text,
      sealed_action_url text,
      decline_reason text,
      check_at timestamptz(3),
      created_at timestamptz(3) not null
    );
    create unique index one_authorisation_per_booking on commerce.authorisations (booking_id)
      where status in ('initiated', 'awaiting_card', 'authorised', 'captured');
    create index authorisations_due on commerce.authorisations (check_at) where check_at is not null;

    create table commerce.card_transfers (
      id uuid primary key,
      tenant_id uuid not null,
      booking_id uuid not null,
      authorisation_id uuid not null references commerce.authorisations,
      kind text not null check (kind in ('capture', 'refund')),
      status text not null check (status in ('pending', 'succeeded', 'failed')),
      amount bigint not null check (amount >= 0),
      currency text not null,
      reference text,
      receipt_url text,
      failure_reason text,
      check_at timestamptz(3),
      created_at timestamptz(3) not null
    );
    create index on commerce.card_transfers (booking_id);
    create unique index one_capture_per_booking on commerce.card_transfers (booking_id)
      where kind = 'capture' and status <> 'failed';
    create index card_transfers_due on commerce.card_transfers (check_at) where check_at is not null;
  `,
};
