import { getImageProps } from "next/image";
import { loader } from "./loader";

export default function Page() {
  const src = "/photo.jpg?w=960&h=480&fit=crop&flip=h";
  const { props } = getImageProps({ loader, src, alt: "Mirrored", width: 960, height: 480 });
  return (
    <main>
      <h1>Signed on the server</h1>
      <img {...props} id="hero" loading="eager" />
    </main>
  );
}
