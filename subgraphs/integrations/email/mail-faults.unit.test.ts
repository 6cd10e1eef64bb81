import { faultOf, isPermanentRefusal } from "./mail-faults";

test.each([
  ["MAIL FROM", "550 No", "the sender", false],
  ["RCPT TO", "553 5.7.1 <a@example.com>: Sender address rejected: not owned by user", "the sender", false],
  ["RCPT TO", "550 relay not permitted", "to relay", false],
  ["RCPT TO", "550 5.7.1 Client host rejected", "to relay", false],
  ["RCPT TO", "530 Authentication required", "the login", false],
  ["RCPT TO", "450 Greylisted", "for now", false],
  ["DATA", "554 Message rejected: Email address is not verified", "the sender", false],
  ["RCPT TO", "550 no such user", "the recipient", true],
  ["RCPT TO", "550 <sender@relay.example> is gone", "the recipient", true],
  ["RCPT TO", "550 5.1.1 User unknown in relay recipient table", "the recipient", true],
  ["DATA", "554 5.7.1 Spam", "the message", true],
])("%s answered with %s is about %s, and is final: %s", (command, response, words, isFinal) => {
  const code = command === "DATA" ? "EMESSAGE" : "EENVELOPE";
  const error = { code, command, response, responseCode: Number.parseInt(response, 10) };
  expect([faultOf(error), isPermanentRefusal(error)]).toEqual([expect.stringContaining(words), isFinal]);
});
