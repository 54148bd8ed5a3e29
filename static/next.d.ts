/** What next/image gives its loader. */
export interface LoaderProps {
  src: string;
  width: number;
  quality?: number;
}

export interface LoaderOptions {
  /**
   * The server's named sources, each with the start of the `src` values that it serves:
   * `{ app: "/_next/static/", cms: "https://cms.example.org/uploads/" }`.
   * The name `""` is the main source.
   */
  sources?: Record<string, string>;
}

/**
 * Makes a loader for next/image. `base` is the server's URL, such as `https://img.example.org/i`.
 * An imported picture or a whole URL that is in none of `sources` is used as it is, at full size.
 */
export function createLoader(base: string, options?: LoaderOptions): (props: LoaderProps) => string;
