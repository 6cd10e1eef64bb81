import { type Actor, type Sql, sql } from "#kernel";

/**
 * A tenant is given only an address that it knows already: a member's, or the one that it typed for an invitation that
 * is still open. A platform admin's it does not know.
 */
export function describeCaller({ credential, userId, memberships, invitedTo }: Actor, tenantId: string | null): Sql {
  const isKnown = tenantId === null || memberships.has(tenantId);
  const isInvited = tenantId !== null && invitedTo.includes(tenantId);
  const delegateId = credential?.kind === "access_token" ? credential.id : null;
  const otherKind = credential?.kind === "issuer" ? "outside_issuer" : "sign_in";
  return sql`
    select (select case when ${isInvited} or standing <> 'accepted' then invited_email else email end
            from identity.users left join identity.memberships on user_id = users.id and tenant_id = ${tenantId}::uuid
            where users.id = ${isKnown ? userId : null}::uuid) as user_email,
           coalesce(max(kind), ${otherKind}) as token_kind, max(name) as token_name
    from (select 'access_token' as kind, name from identity.access_tokens where id = ${delegateId}::uuid
          union all select 'oauth_client', name from identity.oauth_clients where id = ${delegateId}::uuid) as delegates`;
}
