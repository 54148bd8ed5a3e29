export default { images: { loader: "custom", loaderFile: "./loader.js" } };
