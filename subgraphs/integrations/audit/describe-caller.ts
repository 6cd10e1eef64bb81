import { type Actor, isAtLeast, type Sql, sql } from "#kernel";

/**
 * A query for one row that says who the caller is to a tenant: `user_email`, `token_kind` and `token_name`.
 * A tenant is given only an address that it knows already: a member's, or the one that it typed for an invitation that
 * is still open. A platform admin's it does not know. A customer's is not kept, as the log outlives their erasure.
 */
export function describeCaller({ credential, userId, memberships, invitedTo }: Actor, tenantId: string | null): Sql {
  const isKnown = tenantId === null || isAtLeast(memberships.get(tenantId), "operator");
  const isInvited = tenantId !== null && invitedTo.includes(tenantId);
  const delegateId = credential?.kind === "access_token" ? credential.id : null;
  const otherKind = credential?.kind === "issuer" ? "outside_issuer" : "sign_in";
  return sql`
    select (select case when ${isInvited} or not is_accepted then invited_email else email end
            from identity.proved_addresses left join identity.member_invitations as invitations
              on invitations.user_id = proved_addresses.user_id and tenant_id = ${tenantId}::uuid
            where proved_addresses.user_id = ${isKnown ? userId : null}::uuid) as user_email,
           coalesce(max(kind), ${otherKind}) as token_kind, max(name) as token_name
    from identity.credential_names where id = ${delegateId}::uuid`;
}
