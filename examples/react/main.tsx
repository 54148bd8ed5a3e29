import { BmmvImg } from "bmmv-img/react";
import { StrictMode, useState } from "react";
import { createRoot } from "react-dom/client";

const SOURCE = "http://127.0.0.1:8000/i";

function Photo({ name }: { name: string }) {
  const [status, setStatus] = useState("Waiting");
  return (
    <figure>
      <BmmvImg
        src={`${SOURCE}/${name}?fm=bmmv`}
        alt={name}
        width={450}
        height={300}
        onStage={({ detail }) => setStatus(`Size ${detail.size}, by ${detail.decoder}`)}
        onLoad={() => setStatus((stage) => `${stage}: loaded`)}
        onError={({ detail }) => setStatus(`Failed: ${detail.message}`)}
      />
      <figcaption>{status}</figcaption>
    </figure>
  );
}

createRoot(document.getElementById("root")!).render(
  <StrictMode>
    <Photo name="photo.jpg" />
    <Photo name="missing.jpg" />
  </StrictMode>,
);
