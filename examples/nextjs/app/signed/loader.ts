import "server-only";
import { createLoader, type LoaderProps } from "bmmv-img/next";
import { createHash } from "node:crypto";

const unsigned = createLoader(`${process.env.NEXT_PUBLIC_BMMV_URL}/i`);

export function loader(props: LoaderProps) {
  const url = new URL(unsigned(props));
  const text = process.env.BMMV_SIGNING_KEY + url.pathname + url.search;
  return `${url}&s=${createHash("md5").update(text).digest("hex")}`;
}
