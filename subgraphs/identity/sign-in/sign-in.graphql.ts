import { Ctx, Field, Mutation, Resolver } from "type-graphql";
import { anyone, type Context, line, signedIn, type Transaction } from "#kernel";
import { Access, Argument, DateTimeScalar, Repeatable, Value, Write } from "#kernel/graphql";
import { typedAddress, userAddress } from "../users/manage-users";
import { requestSignInCode, signInWithCode } from "./sign-in-codes";
import { refreshSignIn, type SignInTokens, signOut } from "./sign-ins";

@Value("SignInTokens", "The tokens of one sign-in.")
export class SignInTokensType {
  @Field(() => String, { description: "Send as `Authorization: Bearer`. It lasts an hour." })
  accessToken!: string;

  @Field(() => DateTimeScalar, { description: "When the access token expires." })
  expiresAt!: Date;

  @Field(() => String, { description: "Gets new access tokens from `refreshSignIn` for 30 days." })
  refreshToken!: string;
}

@Resolver()
export class SignInResolver {
  @Access(anyone)
  @Write()
  @Mutation(() => DateTimeScalar, {
    description:
      "E-mails a six-digit code, good for 10 minutes and 5 tries, and returns when it expires. The answer is the same for known and unknown addresses.",
  })
  async requestSignInCode(
    @Ctx() tx: Transaction,
    @Argument("email", typedAddress.describe("Where to send the code.")) email: string,
  ): Promise<Date> {
    return requestSignInCode(tx, await userAddress(tx, email, "email"));
  }

  @Access(anyone)
  @Repeatable()
  @Mutation(() => SignInTokensType, {
    description: "Trades a code for tokens. A new address gets a user with no role.",
  })
  async signInWithCode(
    @Ctx() ctx: Context,
    @Argument("email", typedAddress.describe("The address that got the code.")) email: string,
    @Argument("code", line(32).describe("The six digits, or the spare code if the e-mail has one.")) code: string,
  ): Promise<SignInTokens> {
    return signInWithCode(ctx, await userAddress(ctx, email, "email"), code);
  }

  @Access(anyone)
  @Repeatable()
  @Mutation(() => SignInTokensType, { description: "Gets a new access token." })
  refreshSignIn(
    @Ctx() ctx: Context,
    @Argument("refreshToken", line(8192).describe("The sign-in's refresh token.")) refreshToken: string,
  ): Promise<SignInTokens> {
    return refreshSignIn(ctx, refreshToken);
  }

  @Access(signedIn())
  @Write()
  @Mutation(() => Boolean, {
    description: "Ends this sign-in: its access tokens, its refresh token and its open sockets.",
  })
  signOut(@Ctx() tx: Transaction): Promise<boolean> {
    return signOut(tx);
  }
}
