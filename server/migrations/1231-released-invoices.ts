import type { Migration } from "#kernel";

/** Until now an invoice was drawn from its folio, guest and property each time. This keeps each as it would be drawn today. */
export const releasedInvoices: Migration = {
  name: "1231-released-invoices",
  after: ["invoices/1230-invoices"],
  sql: `
    create temporary table released_lines as
    select charges.*, row_number() over (partition by folio_id order by charges.number) - 1 as position
    from stays.folio_charges as charges join stays.folios on folios.id = folio_id where invoice_sequence is not null;

    create temporary table released_levies as
    select id, folio_id, released_lines.amount as net, levy.* from released_lines, lateral (values
      ('Service charge', '4-2000', false, null, service),
      (upper(coalesce(tax_code, 'pb1')), case tax_code when 'ppn' then '2-1110' else '2-1100' end, true,
        case tax_code when 'ppn' then 1100 end, tax)
    ) as levy (name, account_code, is_tax, basis_points, amount)
    where levy.amount <> 0;

    insert into invoices.invoices (
      id, tenant_id, issuer_id, kind, sequence, number, subject_id, position, date, currency, seller, buyer, bill_references,
      levies, deposits, payments, line_count, net, tax, total, created_at)
    select gen_random_uuid(), folios.tenant_id, folios.property_id, 'invoice', invoice_sequence,
      'INV-' || lpad(invoice_sequence::text, greatest(6, length(invoice_sequence::text)), '0'), folios.id, 0, closed_on, folios.currency,
      jsonb_build_object(
        'name', properties.name, 'tradingName', null, 'taxNumber', null, 'address', properties.address,
        'email', properties.email, 'phone', properties.phone, 'footer', null),
      jsonb_build_object('name', guest_name, 'taxNumber', null, 'address', null, 'email', guest_email),
      jsonb_build_array(
        jsonb_build_object('label', 'Folio', 'value', folios.number::text),
        jsonb_build_object('label', 'Reservation', 'value', ref),
        jsonb_build_object('label', 'Stay', 'value', to_char(check_in, 'YYYY-MM-DD') || ' to ' || to_char(check_out, 'YYYY-MM-DD'))),
      coalesce(levied.levies, '[]'), '[]',
      coalesce((
        select jsonb_agg(jsonb_build_object('date', date, 'amount', amount, 'description', case method
          when 'city_ledger' then 'Moved to account, and payable by ' || coalesce(reference, '')
          else concat_ws(', ', initcap(kind), method, reference) end) order by number)
        from stays.folio_payments where folio_id = folios.id and status = 'succeeded'), '[]'),
      line_count, net, sums.tax, sums.total, closed_on::timestamp at time zone 'UTC'
    from stays.folios
      join stays.properties on properties.id = folios.property_id
      join stays.reservations on reservations.id = reservation_id
      join (
        select folio_id, count(*) as line_count, sum(amount) as net, sum(tax) as tax, sum(total) as total
        from released_lines group by folio_id) as sums on sums.folio_id = folios.id
      left join (
        select folio_id, jsonb_agg(jsonb_build_object(
          'name', name, 'isTax', is_tax, 'basisPoints', basis_points, 'base', base, 'amount', amount) order by is_tax, name) as levies
        from (
          select folio_id, name, is_tax, basis_points, sum(net) filter (where basis_points is not null) as base, sum(amount) as amount
          from released_levies group by folio_id, name, is_tax, basis_points having sum(amount) <> 0) as by_name
        group by folio_id) as levied on levied.folio_id = folios.id;

    insert into invoices.lines (invoice_id, position, tenant_id, charge_id, date, description, quantity, net, levies, gross)
    select invoices.id, lines.position, lines.tenant_id, lines.id, lines.date, description, 1, amount,
      coalesce(levied.levies, '[]'), lines.total
    from released_lines as lines
      join invoices.invoices on subject_id = folio_id
      left join (
        select id, jsonb_agg(jsonb_build_object(
          'ruleId', null, 'name', name, 'accountCode', account_code, 'isTax', is_tax, 'isIncluded', false,
          'basisPoints', basis_points, 'amount', amount) order by is_tax) as levies
        from released_levies group by id) as levied on levied.id = lines.id;

    drop table released_lines, released_levies;
  `,
};
