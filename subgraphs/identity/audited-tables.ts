import { type AuditedTables, tenantStaff } from "#kernel";
import { tokenManagers } from "./delegation/delegation";

export const auditedTables: AuditedTables = {
  "identity.tenants": { type: "Tenant", readers: tenantStaff("admin", "*"), label: ["name"] },
  "identity.memberships": {
    type: "Member",
    readers: tenantStaff("admin", "members.manage"),
    // The tenant typed it. The person's own address may be one that it has not been told.
    label: ["invited_email"],
    parents: ["user_id"],
    // It would tell whether an invited person has signed in.
    ignored: ["standing"],
  },
  "identity.access_tokens": { type: "AccessToken", readers: tokenManagers, label: ["name"] },
  "identity.oauth_clients": { type: "OAuthClient", readers: tokenManagers, label: ["name"] },
  "identity.customers": {
    type: "Customer",
    readers: tenantStaff("staff", "guests.read", "guests.write"),
    label: ["first_name", "last_name"],
    // These only follow from the address, and from how the record was made.
    ignored: ["mailbox", "respelt_email", "duplicate_rank", "provisional"],
  },
};
