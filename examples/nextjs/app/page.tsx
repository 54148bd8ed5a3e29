import { BmmvImg } from "bmmv-img/react";
import Image from "next/image";
import rings from "./rings.jpg";

const SERVER = process.env.NEXT_PUBLIC_BMMV_URL;
const SQUARE = { width: 310, height: 310, sizes: "min(33vw, 310px)" };

export default function Page() {
  return (
    <main>
      <h1>Prints</h1>
      <Image
        id="hero"
        src="/photo.jpg?w=960&h=480&fit=crop"
        alt="A wide strip of the photo"
        width={960}
        height={480}
        sizes="(max-width: 960px) 100vw, 960px"
        loading="eager"
        fetchPriority="high"
      />

      <h2>Three kinds of src</h2>
      <div className="prints">
        <figure>
          <Image src={rings} alt="Coloured rings" placeholder="blur" {...SQUARE} />
          <figcaption>Imported</figcaption>
        </figure>
        <figure>
          <Image src="/photo.jpg?w=310&h=310&fit=crop" alt="A square" {...SQUARE} />
          <figcaption>A path with a query</figcaption>
        </figure>
        <figure>
          <Image src={`${SERVER}/i/photo.jpg?w=310&h=310&fit=fill`} alt="All of it" {...SQUARE} />
          <figcaption>A whole URL</figcaption>
        </figure>
      </div>

      <h2>The progressive element</h2>
      <BmmvImg src={`${SERVER}/i/photo.jpg?fm=bmmv`} alt="The photo" width={270} height={180} />
    </main>
  );
}
