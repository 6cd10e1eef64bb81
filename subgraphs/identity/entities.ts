import type { AnyTable } from "#kernel";
import { AccessTokens } from "./access-tokens/access-token.entity";
import { Customers } from "./customers/customer.entity";
import { Memberships } from "./members/membership.entity";
import { OAuthClients } from "./oauth-clients/oauth-client.entity";
import { Registrations } from "./onboarding/registration.entity";
import { SignIns } from "./sign-in/sign-in.entity";
import { SignInCodes, SpareSignInCodes } from "./sign-in/sign-in-code.entity";
import { Tenants } from "./tenants/tenant.entity";
import { ExternalLogins } from "./users/external-login.entity";
import { Users } from "./users/user.entity";

export const entities: readonly AnyTable[] = [
  AccessTokens,
  Customers,
  ExternalLogins,
  Memberships,
  OAuthClients,
  Registrations,
  SignInCodes,
  SignIns,
  SpareSignInCodes,
  Tenants,
  Users,
];
