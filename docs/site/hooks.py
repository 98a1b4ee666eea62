"""MkDocs hooks that lay the site out like the repository, so that the same relative links work in both."""

import json
import posixpath
import re
from pathlib import Path

from mkdocs.structure.files import File, InclusionLevel

ROOT = Path(__file__).parents[2]
LINK = re.compile(r"\]\((?![a-z]+:)([^)#]+)")
LISTED = re.compile(r"^\| `(knockon\.[\w.]+)` \|", re.MULTILINE)
LANGUAGES = {".py": "python", ".yaml": "yaml", ".yml": "yaml", ".cff": "yaml", ".toml": "toml"}
PICTURES = {".png", ".jpg", ".svg"}
# A browser starts no worker from a file on disk, but it does start one from a script in memory.
SEARCH_FROM_DISK = """\
if (location.protocol === "file:") {
  const script = URL.createObjectURL(new Blob([%s], {type: "text/javascript"}));
  window.Worker = class extends Worker { constructor() { super(script); } };
}
"""


class Listing(File):
    """A file that is not Markdown, shown as a page."""

    def is_documentation_page(self):
        return True


def on_files(files, config):
    for file in list(files):
        if file.src_dir == config.docs_dir:
            files.remove(file)
    worker = next(file for file in files if re.search(r"workers/search\..*\.js$", file.src_uri))
    shim = SEARCH_FROM_DISK % json.dumps(worker.content_string)
    files.append(File.generated(config, config.extra["polyfills"][0], content=shim))

    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), ROOT / "examples/README.md"]
    paths = [page.relative_to(ROOT).as_posix() for page in pages] + ["docs/site/style.css"]
    for path in paths:
        files.append(File(path, str(ROOT), config.site_dir, use_directory_urls=False))
    for path in sorted({target for page in pages for target in linked(page)} - set(paths)):
        kind = File if Path(path).suffix in PICTURES else Listing
        place = path if kind is File else f"{path}.html"
        files.append(
            kind(path, str(ROOT), config.site_dir, False, dest_uri=place, inclusion=InclusionLevel.NOT_IN_NAV)
        )
    return files


def linked(page):
    """The files that a page links to. MkDocs reports the links to those that do not exist."""
    for target in LINK.findall(page.read_text("utf-8")):
        path = posixpath.normpath((page.parent.relative_to(ROOT) / target).as_posix())
        if (ROOT / path).is_file() and not path.startswith(".."):
            yield path


def on_page_markdown(markdown, page, **_):
    path = Path(page.file.src_uri)
    if path.suffix == ".ipynb":
        return "\n\n".join(part for cell in json.loads(markdown)["cells"] for part in shown(cell))
    if isinstance(page.file, Listing):
        page.meta["search"] = {"exclude": True}
        return f"# {path.as_posix()}\n\n{fenced(markdown, LANGUAGES.get(path.suffix, 'text'))}"
    if path.name == "reference.md":
        return "".join(map(with_docstrings, re.split(r"(?m)^(?=## )", markdown)))
    return markdown


def with_docstrings(section):
    """A section of the reference, followed by the docstring of each name in its table."""
    entries = "".join(f"\n::: {name}\n" for name in LISTED.findall(section))
    return LISTED.sub(r"| [`\1`][\1] |", section) + entries + "\n"


def shown(cell):
    """A notebook's cell and its stored outputs, as Markdown."""
    source = "".join(cell["source"])
    yield fenced(source, "python") if cell["cell_type"] == "code" else source
    for output in cell.get("outputs", ()):
        data = {kind: "".join(lines) for kind, lines in output.get("data", {}).items()}
        if "image/png" in data:
            yield f"![The figure that this code draws](data:image/png;base64,{''.join(data['image/png'].split())})"
        elif "text/html" in data:
            yield f'<div class="output">{data["text/html"]}</div>'
        else:
            yield fenced(data.get("text/plain") or "".join(output["text"]), "output")


def fenced(text, language):
    return f"````{language}\n{text.rstrip()}\n````"
