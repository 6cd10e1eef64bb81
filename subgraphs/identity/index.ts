import { conflict, defineModule, type Module } from "#kernel";
import { AccessTokensResolver } from "./access-tokens/access-tokens.graphql";
import { auditedTables } from "./audited-tables";
import { authenticate } from "./authentication/authenticate";
import { customerDirectory, loadCustomer } from "./customers/customer.entity";
import { CustomersResolver } from "./customers/customers.graphql";
import { followUnnamed } from "./customers/follow-unnamed";
import {
  createCustomer,
  emailTaken,
  findOrCreateCustomer,
  keepCustomer,
  updateCustomer,
} from "./customers/manage-customers";
import { retireMistyped } from "./customers/retire-mistyped";
import { customerReaders, theCustomer } from "./customers/the-customer";
import { actorOf } from "./delegation/delegates";
import { delegateAll } from "./delegation/delegation";
import { entities } from "./entities";
import { GoogleResolver } from "./google/google.graphql";
import { InvitationsResolver } from "./members/invitations.graphql";
import { invitationEmail } from "./members/members.emails";
import { MembersResolver } from "./members/members.graphql";
import { identityTables } from "./migrations/0002-identity";
import { oauthClientTables } from "./migrations/0200-oauth-clients";
import { userAvatars } from "./migrations/0400-avatars";
import { onboardingTables } from "./migrations/0500-onboarding";
import { identityPruning } from "./migrations/0701-identity-pruning";
import { calendarFeedTables } from "./migrations/0740-calendar-feeds";
import { standingColumns } from "./migrations/0812-standing";
import { customerSorts } from "./migrations/0855-customer-sorts";
import { tenantLocale } from "./migrations/1000-tenant-locale";
import { emailAbuse } from "./migrations/1002-email-abuse";
import { customerMailboxes } from "./migrations/1011-customer-mailboxes";
import { loginAddresses } from "./migrations/1017-login-addresses";
import { makerColumns } from "./migrations/1030-makers";
import { invitedAddresses } from "./migrations/1031-invitations";
import { provisionalCustomers } from "./migrations/1041-provisional-customers";
import { identityViews } from "./migrations/1110-identity-views";
import { buyerEmails } from "./migrations/1300-buyer-emails";
import { erasedCustomers } from "./migrations/1350-erased-customers";
import { OAuthClientsResolver } from "./oauth-clients/oauth-clients.graphql";
import { verifyBusinessEmail } from "./onboarding/onboarding.emails";
import { OnboardingResolver } from "./onboarding/onboarding.graphql";
import { personalDataErased } from "./personal-data/erase-person";
import { personalDataFile } from "./personal-data/export-person";
import { personalData } from "./personal-data/own-records";
import { PersonalDataResolver } from "./personal-data/personal-data.graphql";
import { scopes } from "./scopes";
import { entryLimits, googleSettings, issuerSettings, tenantSettings } from "./settings";
import { pruneSignIns } from "./sign-in/prune-sign-ins";
import { signInCodeEmail } from "./sign-in/sign-in.emails";
import { SignInResolver } from "./sign-in/sign-in.graphql";
import { addressedTenant, addressees, loadTenant, namedTenantId } from "./tenants/find-tenants";
import { TenantsResolver } from "./tenants/tenants.graphql";
import { eraseUserResults } from "./users/erase-user-results";
import { people } from "./users/people";
import { UsersResolver } from "./users/users.graphql";

export const identity: Module = defineModule({
  name: "identity",
  settings: [issuerSettings, googleSettings, tenantSettings, entryLimits],
  scopes,
  entities,
  emails: [invitationEmail, verifyBusinessEmail, signInCodeEmail],
  auditedTables,
  resolvers: [
    TenantsResolver,
    UsersResolver,
    MembersResolver,
    InvitationsResolver,
    SignInResolver,
    GoogleResolver,
    AccessTokensResolver,
    OAuthClientsResolver,
    CustomersResolver,
    OnboardingResolver,
    PersonalDataResolver,
  ],
  migrations: [
    identityTables,
    oauthClientTables,
    onboardingTables,
    userAvatars,
    identityPruning,
    calendarFeedTables,
    standingColumns,
    customerSorts,
    tenantLocale,
    emailAbuse,
    customerMailboxes,
    loginAddresses,
    makerColumns,
    invitedAddresses,
    provisionalCustomers,
    identityViews,
    buyerEmails,
    erasedCustomers,
  ],
  views: [
    "identity.customer_directory",
    "identity.tenant_zones",
    "identity.proved_addresses",
    "identity.member_invitations",
    "identity.credential_names",
  ],
  events: [personalDataErased],
  hooks: { personalData, documents: [personalDataFile] },
  jobs: [eraseUserResults],
  schedules: [pruneSignIns],
  constraints: {
    tenants_slug_key: () => conflict("SLUG_TAKEN", "Another tenant has this slug"),
    users_email_key: () => conflict("EMAIL_TAKEN", "Another user has this e-mail address"),
    customers_email_key: emailTaken,
  },
  ports: {
    authenticator: { authenticate },
    people,
    delegation: { delegateAll, actorOf },
    tenants: { find: loadTenant, addressed: addressedTenant, namedId: namedTenantId, addressees },
    customers: {
      find: loadCustomer,
      findOrCreate: findOrCreateCustomer,
      keep: keepCustomer,
      retireMistyped,
      followUnnamed,
      create: createCustomer,
      update: updateCustomer,
      directory: customerDirectory,
      theCustomer,
      readers: customerReaders,
    },
  },
});

// For the command line, which sets up an installation before any caller exists.
export { issueAccessToken } from "./access-tokens/manage-access-tokens";
export { startSignIn } from "./sign-in/sign-ins";
export { tenantsInBrief } from "./tenants/find-tenants";
export { CreateTenantInput, createTenant } from "./tenants/manage-tenants";
export { grantPlatformAdmin, userWithEmail } from "./users/manage-users";
