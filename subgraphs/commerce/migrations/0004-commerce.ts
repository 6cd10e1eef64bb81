import type { Migration } from "#kernel";

export const commerceTables: Migration = {
  name: "0004-commerce",
  sql: `
    create schema commerce;

    create table commerce.policies (
      id uuid primary key,
      ordinal bigint generated always as identity,
      tenant_id uuid not null,
      version text not null,
      fee_basis_points integer not null check (fee_basis_points between 0 and 2500),
      fixed_fee bigint not null check (fixed_fee >= 0),
      currency text not null,
      timezone text not null,
      effective_from timestamptz(3) not null,
      created_at timestamptz(3) not null,
      constraint policies_version_key unique (tenant_id, version)
    );

    create table commerce.provider_accounts (
      id uuid primary key,
      tenant_id uuid not null,
      provider text not null,
      sealed_credentials text not null,
      is_default boolean not null,
      updated_at timestamptz(3) not null,
      unique (tenant_id, provider)
    );
    create unique index one_default_provider on commerce.provider_accounts (tenant_id) where is_default;

    create table commerce.orders (
      id uuid primary key,
      tenant_id uuid not null,
      customer_id uuid not null,
      buyer_name text not null,
      buyer_email text not null,
      buyer_document text,
      holder text not null,
      status text not null
        check (status in ('pending_payment', 'paid', 'partially_refunded', 'refunded', 'expired', 'cancelled')),
      currency text not null,
      subtotal bigint not null check (subtotal >= 0),
      service_fee bigint not null check (service_fee >= 0),
      total bigint not null check (total = subtotal + service_fee),
      refunded bigint not null check (refunded between 0 and total),
      policy_version text not null,
      payment_id uuid,
      paid_at timestamptz(3),
      expires_at timestamptz(3) not null,
      created_at timestamptz(3) not null
    );
    create index on commerce.orders (tenant_id, created_at, id);
    create index on commerce.orders (customer_id, created_at, id);
    create index on commerce.orders (buyer_email, created_at, id);
    create index orders_by_holder on commerce.orders (holder) where status = 'pending_payment';
    create index orders_due on commerce.orders (expires_at) where status = 'pending_payment';

    create table commerce.order_lines (
      id uuid primary key,
      tenant_id uuid not null,
      order_id uuid not null references commerce.orders,
      position integer not null,
      kind text not null,
      hold_id uuid not null,
      description text not null,
      amount bigint not null check (amount >= 0),
      currency text not null,
      seat jsonb,
      cancelled_at timestamptz(3),
      unique (order_id, position)
    );

    create table commerce.payments (
      id uuid primary key,
      tenant_id uuid not null,
      order_id uuid not null references commerce.orders,
      provider text,
      method text not null,
      status text not null check (status in ('initiated', 'pending', 'approved', 'denied')),
      amount bigint not null check (amount >= 0),
      currency text not null,
      reference text,
      sealed_instrument text,
      sealed_next_action text,
      decline_reason text,
      check_at timestamptz(3),
      created_at timestamptz(3) not null
    );
    create index on commerce.payments (order_id);
    create unique index one_charge_in_flight on commerce.payments (order_id) where status = 'initiated';
    create index payments_due on commerce.payments (check_at) where check_at is not null;

    create table commerce.refunds (
      id uuid primary key,
      tenant_id uuid not null,
      order_id uuid not null references commerce.orders,
      payment_id uuid not null references commerce.payments,
      reason text,
      rule text not null,
      note text,
      status text not null check (status in ('pending', 'succeeded', 'failed')),
      amount bigint not null check (amount >= 0),
      currency text not null,
      line_ids text[] not null,
      reference text,
      failure_reason text,
      requested_by uuid,
      check_at timestamptz(3),
      created_at timestamptz(3) not null
    );
    create index on commerce.refunds (order_id);
    create unique index one_automatic_refund on commerce.refunds (payment_id) where reason is null;
    create index refunds_due on commerce.refunds (check_at) where check_at is not null;

    create table commerce.notifications (
      tenant_id uuid not null,
      provider text not null,
      event_id text not null,
      received_at timestamptz(3) not null,
      primary key (tenant_id, provider, event_id)
    );
  `,
};
