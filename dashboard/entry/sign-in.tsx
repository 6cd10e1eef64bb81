import { CombinedGraphQLErrors } from "@apollo/client";
import { type ReactElement, useState } from "react";
import { graphql } from "../api/graphql";
import { startSession } from "../api/session";
import { Field, Form, textIn } from "../parts/forms";
import { Problem } from "../parts/states";
import { EntryPage } from "./entry-page";

const RequestCode = graphql(`mutation RequestCode($email: String!) { requestSignInCode(email: $email) }`);
const SignIn = graphql(
  `mutation SignIn($email: String!, $code: String!) { signInWithCode(email: $email, code: $code) { accessToken refreshToken } }`,
);

/** Past an address's limit no new code is sent, but the spare one in its latest e-mail still works. */
function unlessSpareWasSent(error: unknown): void {
  const details = CombinedGraphQLErrors.is(error) ? error.errors[0]?.extensions?.details : undefined;
  if (!Object(details).spareCodeSent) throw error;
}

function ByEmail({ onToken }: { onToken: () => void }): ReactElement {
  const [email, setEmail] = useState<string>();
  if (!email) {
    return (
      <Form
        key="email"
        verb="Send a code"
        secondary={
          <button type="button" onClick={onToken}>
            Use a token
          </button>
        }
        submit={async (form, mutate) => {
          await mutate(RequestCode, { email: textIn(form, "email") }).catch(unlessSpareWasSent);
          setEmail(textIn(form, "email"));
        }}
      >
        <Field label="E-mail address" name="email" type="email" autoComplete="email" required autoFocus />
      </Form>
    );
  }
  return (
    <Form
      key="code"
      verb="Sign in"
      secondary={
        <button type="button" onClick={() => setEmail(undefined)}>
          Back
        </button>
      }
      submit={async (form, mutate) => {
        const { signInWithCode } = await mutate(SignIn, { email, code: textIn(form, "code") });
        startSession(signInWithCode.accessToken, signInWithCode.refreshToken);
      }}
    >
      <Field
        label="Code"
        hint={`We sent it to ${email}.`}
        name="code"
        inputMode="numeric"
        autoComplete="one-time-code"
        required
        autoFocus
      />
    </Form>
  );
}

function ByToken({ onEmail }: { onEmail: () => void }): ReactElement {
  return (
    <Form
      verb="Sign in"
      secondary={
        <button type="button" onClick={onEmail}>
          Use e-mail
        </button>
      }
      submit={async (form) => startSession(textIn(form, "token"))}
    >
      <Field
        label="Token"
        hint="Such as the one that foyer init printed. It is kept until you close this tab."
        name="token"
        type="password"
        autoComplete="off"
        pattern="\s*[!-~]+\s*"
        required
        autoFocus
      />
    </Form>
  );
}

export function SignInScreen({ notice }: { notice?: string }): ReactElement {
  const [byToken, setByToken] = useState(false);
  return (
    <EntryPage title="Sign in to the console">
      <Problem error={notice} />
      {byToken ? <ByToken onEmail={() => setByToken(false)} /> : <ByEmail onToken={() => setByToken(true)} />}
    </EntryPage>
  );
}
