import type { Module } from "#kernel";
import { AccessTokens } from "./access-tokens/access-token.entity";
import { CalendarFeeds } from "./calendars/calendar-feed.entity";
import { Customers } from "./customers/customer.entity";
import { Memberships } from "./members/membership.entity";
import { OAuthClients } from "./oauth-clients/oauth-client.entity";
import { SignIns } from "./sign-in/sign-in.entity";
import { Tenants } from "./tenants/tenant.entity";
import { Users } from "./users/user.entity";

export const entities: Module["entities"] = [
  AccessTokens,
  CalendarFeeds,
  Customers,
  Memberships,
  OAuthClients,
  SignIns,
  Tenants,
  Users,
];
