import { clearCredentialsWarning } from "./smtp";

// These read the URL and connect to nothing.
test.each([
  ["smtp://foyer:secret@mail.example.com:587", false, true],
  ["smtp://foyer:secret@mail.example.com?ignoreTLS=true", false, true],
  ["smtp://foyer:secret@127.0.0.1.example.com", false, true],
  ["smtp://foyer:secret@mail.example.com?requireTLS=false", true, false],
  ["smtp://foyer:secret@mail.example.com?requireTLS=true", false, false],
  ["smtps://foyer:secret@mail.example.com", false, false],
  ["smtp://mail.example.com", false, false],
  ["smtp://foyer:secret@localhost", false, false],
  ["smtp://foyer:secret@127.0.0.1", false, false],
  ["smtp://foyer:secret@[::1]:25", false, false],
  [null, false, false],
])("%s, with TLS required: %s, gets a warning: %s", (smtpUrl, smtpRequireTls, warns) => {
  const warning = clearCredentialsWarning({ smtpUrl, smtpRequireTls });
  expect(warning !== null).toBe(warns);
  expect(String(warning)).not.toContain("secret");
});
