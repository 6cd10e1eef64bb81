import { Ctx, Field, ID, Mutation, Query, Resolver } from "type-graphql";
import { anyone, type Context, defineEnum, line, type Transaction } from "#kernel";
import { Access, Argument, DateTimeScalar, Input, Value, Write } from "#kernel/graphql";
import { SignInTokensType } from "../sign-in/sign-in.graphql";
import { checkSubdomain, type SubdomainCheck } from "../tenants/subdomains";
import type { FoundedTenant } from "../tenants/tenant.entity";
import { TenantType } from "../tenants/tenants.graphql";
import {
  createOwnTenant,
  founders,
  RegisterBusinessInput,
  type Registration,
  registerBusiness,
  verifyBusiness,
} from "./register-business";

const RegistrationStatus = defineEnum("BusinessRegistrationStatus", "How far a registration has come.", {
  created: "The tenant exists and has its owner.",
  pending_verification: "A token was e-mailed. The subdomain is kept for 24 hours.",
});

@Value("BusinessRegistration", "A business's request for a tenant.")
class RegistrationType {
  @Field(() => ID, { description: "The id that the tenant has, or will have once verified." })
  tenantId!: string;

  @Field(() => String, { description: "Its subdomain." })
  slug!: string;

  @Field(() => RegistrationStatus.type, { description: "How far it has come." })
  status!: Registration["status"];

  @Field(() => DateTimeScalar, { description: "When it reached this status." })
  createdAt!: Date;
}

@Value("BusinessVerification", "A verified business, with its owner signed in.")
class VerificationType {
  @Field(() => RegistrationType, { description: "The finished registration." })
  registration!: RegistrationType;

  @Field(() => SignInTokensType, { description: "The owner's tokens." })
  tokens!: SignInTokensType;
}

@Value("SubdomainCheck", "Whether a subdomain can be registered.")
class SubdomainCheckType {
  @Field(() => Boolean, { description: "Whether it is free." })
  available!: boolean;

  @Field(() => String, { nullable: true, description: "Why not." })
  reason!: string | null;

  @Field(() => [String], { description: "Free ones like it, if it is not." })
  alternatives!: string[];
}

/** A new tenant changes which one its owner acts for, so a key that followed that would miss its repeat. */
const forNoTenant = { tenantOf: async (): Promise<null> => null };

@Resolver()
export class OnboardingResolver {
  @Access(anyone)
  @Query(() => SubdomainCheckType, { description: "Whether a business could register a subdomain now." })
  checkSubdomain(
    @Ctx() ctx: Context,
    @Argument("subdomain", line(255).describe("The subdomain, in any letter case.")) subdomain: string,
  ): Promise<SubdomainCheck> {
    return checkSubdomain(ctx, subdomain);
  }

  @Access(anyone)
  @Write(forNoTenant)
  @Mutation(() => RegistrationType, {
    description:
      "Registers a business. A signed-in user becomes its owner at once; otherwise a token for `verifyBusiness` goes to its e-mail address.",
  })
  registerBusiness(
    @Ctx() tx: Transaction,
    @Input(RegisterBusinessInput) input: RegisterBusinessInput,
  ): Promise<Registration> {
    return registerBusiness(tx, input);
  }

  @Access(anyone)
  @Write(forNoTenant)
  @Mutation(() => VerificationType, {
    description: "Creates a registered business's tenant, and signs in the owner of its address.",
  })
  verifyBusiness(
    @Ctx() tx: Transaction,
    @Argument("token", line(200).describe("The token from the e-mail.")) token: string,
  ): Promise<VerificationType> {
    return verifyBusiness(tx, token);
  }

  @Access(founders)
  @Write(forNoTenant)
  @Mutation(() => TenantType, { description: "Creates a tenant that the caller owns." })
  createOwnTenant(
    @Ctx() tx: Transaction,
    @Input(RegisterBusinessInput) input: RegisterBusinessInput,
  ): Promise<FoundedTenant> {
    return createOwnTenant(tx, input);
  }
}
