import type { Migration } from "#kernel";

// Each membership keeps its standing. Having been used is no consent, since a shopper's request counted as use.
export const invitedAddresses: Migration = {
  name: "1031-invitations",
  sql: `
    alter table identity.memberships add invited_email text;
    update identity.memberships set invited_email = users.email
    from identity.users where users.id = user_id and standing <> 'accepted';
  `,
};
