"use client";
import { createLoader } from "bmmv-img/next";

export default createLoader(`${process.env.NEXT_PUBLIC_BMMV_URL}/i`, {
  sources: { app: "/_next/static/" },
});
