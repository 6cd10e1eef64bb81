import type { Migration } from "#kernel";

export const identityViews: Migration = {
  name: "1110-identity-views",
  additive: true,
  sql: `
    -- The expressions of name and search_text are those of the indexes on customers.
    create view identity.customer_directory as
    select id, number, tenant_id, first_name, last_name, email, mailbox, phone, date_of_birth, active, created_at, updated_at,
      first_name || coalesce(' ' || last_name, '') as name,
      kernel.person_text(first_name || coalesce(' ' || last_name, ''), email, phone) as search_text
    from identity.customers;

    create view identity.tenant_zones as select id as tenant_id, timezone from identity.tenants;

    -- The address is null until the user has proved one.
    create view identity.proved_addresses as select id as user_id, email from identity.users;

    create view identity.member_invitations as
    select user_id, tenant_id, invited_email, standing = 'accepted' as is_accepted from identity.memberships;

    create view identity.credential_names as
    select id, 'access_token' as kind, name from identity.access_tokens
    union all select id, 'oauth_client', name from identity.oauth_clients;
  `,
};
