// Why an e-mail did not go, and whether another try can help.

interface SmtpError {
  readonly code?: string;
  readonly command?: string;
  readonly response?: string;
  readonly responseCode?: number;
}

const CAUSES = {
  login: "The mail server refused the login",
  sender: "The mail server refused the sender",
  relay: "The mail server refused to relay it",
  recipient: "The mail server refused the recipient",
  message: "The mail server refused the message",
  busy: "The mail server cannot take it for now",
  tls: "The mail server would not start TLS",
  connection: "The connection to the mail server failed",
  other: "The e-mail could not be handed over",
} as const;
type Cause = keyof typeof CAUSES;

const CONNECTION_CODES = ["ESOCKET", "ECONNECTION", "ETIMEDOUT", "EDNS", "EPROTOCOL"];
// The numbers are the enhanced status codes of RFC 3463, which not every server sends.
const BAD_MAILBOX = /\b5\.(1\.([1-46]|10)|2\.[12])\b|user unknown|unknown user|no such user/i;
const BAD_SENDER = /\b5\.1\.[78]\b|sender|send ?as|from address|not verified/i;
const NO_RELAY = /\b5\.7\.\d|relay|authenticat|rcpthosts/i;

/** Many servers hold back a refusal of the sender until they have the recipient or the message, so the words count. */
function causeOfRefusal({ code, command, response = "", responseCode }: SmtpError): Cause {
  const words = response.replace(/\S+@\S+/g, "");
  if (command === "MAIL FROM") return "sender";
  if (BAD_MAILBOX.test(words)) return "recipient";
  if (BAD_SENDER.test(words)) return "sender";
  if (code === "EMESSAGE") return "message";
  return responseCode === 554 || NO_RELAY.test(words) ? "relay" : "recipient";
}

function causeOf(error: SmtpError): Cause {
  const { code = "", responseCode = 0 } = error;
  if (code === "ETLS") return "tls";
  if (code === "EAUTH" || responseCode === 530) return "login";
  if (responseCode >= 400 && responseCode < 500) return "busy";
  if ((code === "EENVELOPE" || code === "EMESSAGE") && responseCode >= 500) return causeOfRefusal(error);
  return CONNECTION_CODES.includes(code) ? "connection" : "other";
}

export function codesOf(error: unknown): string {
  const { code = "EUNKNOWN", responseCode = "" } = error as SmtpError;
  return `${code} ${responseCode}`.trim();
}

/** Tenants read this, so it names the kind of fault and not the operator's mail server. */
export function faultOf(error: unknown): string {
  return `${CAUSES[causeOf(error as SmtpError)]} (${codesOf(error)})`;
}

/** A refusal of this mailbox or this message. One of the login, the sender or relaying is the operator's to mend in time. */
export function isPermanentRefusal(error: unknown): boolean {
  const cause = causeOf(error as SmtpError);
  return cause === "recipient" || cause === "message";
}
