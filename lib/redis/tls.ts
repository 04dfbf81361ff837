import { readFile } from "node:fs/promises";
import { isIP } from "node:net";
import type { ConnectionOptions, PeerCertificate } from "node:tls";
import { ConnectionError } from "../errors.ts";
import { needsServerName } from "../runtime/mod.ts";
import { type Address, formatAddress, type Target } from "./url.ts";

const WRONG_NAME = /ALTNAME|NotValidForName|not valid for name|does not match certificate/i;
const UNTRUSTED = /CERT|UNABLE_TO_VERIFY|UNABLE_TO_GET_ISSUER|UnknownIssuer|self.signed/i;
const WANTS_OURS = /ALERT.(CERTIFICATE.REQUIRED|BAD.CERTIFICATE|UNKNOWN.CA)|alert: (CertificateRequired|UnknownCA)/i;

function readPem(path?: string): Promise<string> | undefined {
  return path === undefined ? undefined : readFile(path, "utf8").catch((error) => {
    throw new ConnectionError(`Cannot read a TLS file that the Redis URL names: ${error.message}`);
  });
}

/**
 * The TLS options for one of the URL's servers. Clusters and Sentinels often announce IP addresses, while their
 * certificates name the host that is in the URL. A certificate for either is accepted.
 */
export async function tlsOptions({ host }: Address, { tls = {}, addresses }: Target): Promise<ConnectionOptions> {
  const { checkServerIdentity } = await import("node:tls");
  const names = tls.servername ? [tls.servername] : [host, ...addresses.map((address) => address.host)];
  const [ca, cert, key] = await Promise.all([tls.ca, tls.cert, tls.key].map(readPem));
  return {
    ca,
    cert,
    key,
    // TLS allows no IP address as the server's name, but the runtimes that need a name accept one.
    servername: names.find((name) => !isIP(name)) ?? (needsServerName ? host : undefined),
    // This is always set, so that NODE_TLS_REJECT_UNAUTHORIZED=0 cannot switch the check off.
    rejectUnauthorized: !tls.acceptAny,
    checkServerIdentity(_: string, certificate: PeerCertificate): Error | undefined {
      const faults = names.map((name) => checkServerIdentity(name, certificate));
      return faults.every(Boolean) ? faults[0] : undefined;
    },
  };
}

/**
 * If `error` says that one side refused the other's certificate, gives the error for the user. A retry would not help.
 */
export function certificateError(
  { code, message }: Error & { code?: string },
  address: Address,
  label: string,
): ConnectionError | undefined {
  const said = `${code} ${message}`;
  const anyway = "?ssl_cert_reqs=none accepts any certificate";
  const advice = WANTS_OURS.test(said)
    ? "The server wants a client certificate from its CA: ?cert=/path/to/cert.pem&key=/path/to/key.pem"
    : WRONG_NAME.test(said)
    ? `The name on the certificate goes in the URL as ?servername=NAME; ${anyway}`
    : UNTRUSTED.test(said) && `The certificate of a private CA goes in the URL as ?ca=/path/to/ca.pem; ${anyway}`;
  if (!advice) return undefined;
  const cause = `${message.trim()} (${formatAddress(address)})`;
  return new ConnectionError(`Cannot connect to Redis at ${label}: ${cause}. ${advice}.`);
}
