import { Ctx, Field, Mutation, Resolver } from "type-graphql";
import { anyone, type Context, line, optional } from "#kernel";
import { Access, Argument, Repeatable, Value } from "#kernel/graphql";
import { SignInTokensType } from "../sign-in/sign-in.graphql";
import { UserType } from "../users/users.graphql";
import { type GoogleSignIn, signInWithGoogle } from "./sign-in-with-google";

@Value("GoogleSignIn", "A sign-in that Google vouched for.")
class GoogleSignInType {
  @Field(() => SignInTokensType, { description: "Its tokens." })
  tokens!: SignInTokensType;

  @Field(() => UserType, { description: "Who signed in." })
  user!: UserType;
}

@Resolver()
export class GoogleResolver {
  @Access(anyone)
  @Repeatable()
  @Mutation(() => GoogleSignInType, {
    description:
      "Trades a Google ID token for tokens. A new Google account joins an existing user at once only if Google hosts its address. Otherwise it fails with EMAIL_PROOF_REQUIRED and e-mails a code.",
  })
  signInWithGoogle(
    @Ctx() ctx: Context,
    @Argument("idToken", line(8192).describe("The ID token that Google gave the app.")) idToken: string,
    @Argument(
      "code",
      optional(line(32)).describe("A sign-in code that was e-mailed to the token's address, which proves it."),
    )
    code?: string,
  ): Promise<GoogleSignIn> {
    return signInWithGoogle(ctx, idToken, code);
  }
}
