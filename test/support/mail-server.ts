import { once } from "node:events";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";

function refusal(reply) {
  if (!reply) return undefined;
  return Object.assign(new Error(String(reply).slice(4) || "No"), { responseCode: Number.parseInt(reply, 10) });
}

/** An SMTP server on loopback, for the user `foyer` with the password `p@ss`. Give it a key and a cert for STARTTLS. */
export class MailServer {
  received = [];
  logins = [];
  /** The status, or the whole reply, with which to refuse a `login`, a `sender`, a `recipient` or a `message`. */
  refuses = {};

  async start(tls) {
    this.server = new SMTPServer({
      ...(tls ?? { disabledCommands: ["STARTTLS"] }),
      allowInsecureAuth: true,
      disableReverseLookup: true,
      closeTimeout: 100,
      onAuth: ({ username, password }, { secure }, done) => {
        this.logins.push({ secure });
        done(refusal(password === "p@ss" ? this.refuses.login : 535), { user: username });
      },
      onMailFrom: (_address, _session, done) => done(refusal(this.refuses.sender)),
      onRcptTo: (_address, _session, done) => done(refusal(this.refuses.recipient)),
      onData: async (stream, { envelope, secure }, done) => {
        const email = await simpleParser(stream);
        if (this.refuses.message) return done(refusal(this.refuses.message));
        this.received.push({ email, secure, recipients: envelope.rcptTo.map(({ address }) => address) });
        done();
      },
    });
    // A client that rejects the certificate hangs up in the handshake.
    this.server.on("error", () => {});
    await once(this.server.listen(0, "127.0.0.1"), "listening");
    this.url = `smtp://foyer:p%40ss@127.0.0.1:${this.server.server.address().port}`;
    return this;
  }

  reset() {
    Object.assign(this, { received: [], logins: [], refuses: {} });
  }

  close() {
    return new Promise((resolve) => this.server.close(resolve));
  }
}
