import type { Migration } from "#kernel";

/** Card authorisations and their captures become payments, and their refunds become refunds, all with their ids. */
export const onePaymentModel: Migration = {
  name: "1220-one-payment-model",
  sql: `
    alter table commerce.payments
      alter order_id drop not null,
      add line_id uuid,
      add kind text not null default 'sale',
      add authorisation_id uuid,
      add transaction_id text,
      add explanation text,
      add receipt_url text,
      add approved_at timestamptz(3),
      drop constraint payments_status_check,
      add constraint payments_status_check check (
        kind in ('sale', 'capture') and status in ('initiated', 'pending', 'approved', 'denied')
        or kind = 'authorisation' and status in ('initiated', 'pending', 'authorised', 'denied', 'captured', 'releasing', 'released')),
      add constraint payments_owner_check check ((order_id is null) <> (line_id is null));

    insert into commerce.payments (id, tenant_id, line_id, kind, provider, method, status, amount, currency, reference,
      sealed_instrument, sealed_next_action, decline_reason, check_at, created_at)
    select id, tenant_id, booking_id, 'authorisation', provider, 'credit_card',
      case status when 'awaiting_card' then 'pending' when 'declined' then 'denied' else status end, amount, currency, reference,
      case when status in ('initiated', 'awaiting_card') then sealed_instrument end, sealed_client_secret, decline_reason,
      check_at, created_at
    from commerce.authorisations;

    -- A capture keeps a reference of its own only where it charged the saved card.
    insert into commerce.payments (id, tenant_id, line_id, kind, authorisation_id, provider, method, status, amount, currency,
      reference, transaction_id, decline_reason, receipt_url, check_at, approved_at, created_at)
    select moved.id, moved.tenant_id, moved.booking_id, 'capture', hold.id, hold.provider, 'credit_card',
      case moved.status when 'succeeded' then 'approved' when 'failed' then 'denied' else 'initiated' end, moved.amount,
      moved.currency, nullif(moved.reference, hold.reference), case moved.status when 'succeeded' then moved.reference end,
      failure_reason, receipt_url, moved.check_at, case moved.status when 'succeeded' then moved.created_at end, moved.created_at
    from commerce.card_transfers as moved join commerce.authorisations as hold on hold.id = authorisation_id
    where kind = 'capture';

    alter table commerce.refunds
      alter order_id drop not null,
      add line_id uuid,
      add method text,
      add is_owed boolean not null default false,
      add dispute_id uuid,
      add explanation text,
      add failed_at timestamptz(3),
      add check (status = 'failed' or not is_owed);

    insert into commerce.refunds (id, tenant_id, line_id, payment_id, reason, rule, status, amount, currency, line_ids,
      line_shares, reference, failure_reason, check_at, created_at)
    select moved.id, moved.tenant_id, moved.booking_id, capture.id, 'operational_exception', 'operational_exception', moved.status,
      moved.amount, moved.currency, '{}',
      jsonb_build_array(jsonb_build_object('id', moved.booking_id, 'kind', 'appointment', 'refunded', moved.amount)),
      moved.reference, moved.failure_reason, moved.check_at, moved.created_at
    from commerce.card_transfers as moved join commerce.card_transfers as capture
      on capture.booking_id = moved.booking_id and capture.kind = 'capture' and capture.status <> 'failed'
    where moved.kind = 'refund';

    create or replace view commerce.card_takings as
    select line_id as booking_id, sum(amount) as amount from (
      select line_id, amount from commerce.payments where line_id is not null and status = 'approved'
      union all
      select line_id, -amount from commerce.refunds where line_id is not null and status <> 'failed') as moved
    group by line_id;

    drop table commerce.card_transfers, commerce.authorisations;

    create index payments_by_line on commerce.payments (line_id) where line_id is not null;
    create unique index one_authorisation_per_line on commerce.payments (line_id)
      where kind = 'authorisation' and status in ('initiated', 'pending', 'authorised', 'captured');
    create unique index one_capture_per_line on commerce.payments (line_id) where kind = 'capture' and status <> 'denied';
    -- The mock keeps no records, so none of its payments is looked up by these.
    create index payments_by_reference on commerce.payments using hash (coalesce(transaction_id, reference))
      where provider <> 'mock_gateway';
    create index payments_by_age on commerce.payments (tenant_id, created_at) where provider <> 'mock_gateway';
    create index on commerce.refunds (payment_id);
    create index refunds_by_line on commerce.refunds (line_id) where line_id is not null;
    drop index commerce.one_automatic_refund;
    create unique index one_automatic_refund on commerce.refunds (payment_id) where rule = 'unused_payment' and status <> 'failed';

    create table commerce.disputes (
      id uuid primary key,
      tenant_id uuid not null,
      payment_id uuid not null references commerce.payments,
      order_id uuid references commerce.orders,
      reference text not null,
      status text not null check (status in ('inquiry', 'open', 'won', 'lost')),
      amount bigint not null check (amount > 0),
      currency text not null,
      reason text,
      respond_by timestamptz(3),
      opened_at timestamptz(3),
      closed_at timestamptz(3),
      created_at timestamptz(3) not null,
      unique (payment_id, reference)
    );

    create table commerce.attention_items (
      id uuid primary key,
      tenant_id uuid not null,
      kind text not null,
      key text not null,
      summary text not null,
      subject_id uuid,
      order_id uuid,
      resolved_at timestamptz(3),
      note text,
      created_at timestamptz(3) not null,
      unique (tenant_id, kind, key)
    );
    create index open_attention_items on commerce.attention_items (tenant_id, created_at, id) where resolved_at is null;

    -- Staff may have paid these by hand, so they are listed and not marked as owed.
    insert into commerce.attention_items (id, tenant_id, kind, key, summary, subject_id, order_id, created_at)
    select gen_random_uuid(), tenant_id, 'refund_failed', id::text,
      'A refund failed before Foyer kept track of what is owed. See whether the buyer has been paid', id, order_id, created_at
    from commerce.refunds where status = 'failed' and not is_replaced;
  `,
};
