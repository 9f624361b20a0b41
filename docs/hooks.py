"""MkDocs' hooks: they add the gallery, the course, outputs, settings and formulas to the pages."""

import html
import re
from pathlib import Path, PurePosixPath

from latex2mathml.converter import convert
from mkdocs.structure.files import File

from docs.building import cells, reference, running

EXAMPLES = Path(__file__).parents[1] / "examples"


def lessons():
    """In the order of their numbers, with the solutions last."""
    return sorted(EXAMPLES.glob("course/*.py"), key=lambda path: path.stem.split("_")[0].zfill(2))


def gallery():
    return sorted(EXAMPLES.glob("problems/*.py"))


def on_config(config):
    sections = {
        title: pages
        for entry in config.nav
        if isinstance(entry, dict)
        for title, pages in entry.items()
    }
    sections["Course"][1:] = [f"course/{path.stem}.md" for path in lessons()]
    sections["Gallery"][1:] = [f"gallery/{path.stem}.md" for path in gallery()]


def on_files(files, config):
    notebooks = {f"course/{path.stem}.md": cells.of_lesson(path) for path in lessons()}
    notebooks |= {f"gallery/{path.stem}.md": cells.of_example(path) for path in gallery()}
    pages = {
        each.src_uri: cells.of_markdown(each.content_string) for each in files.documentation_pages()
    }
    notebooks["tutorial.md"] = pages["tutorial.md"]
    pages = notebooks | pages
    code = {name: [c.source for c in page if c.cell_type == "code"] for name, page in pages.items()}

    for name, (folder, outputs) in running.outputs_of({n: c for n, c in code.items() if c}).items():
        path, shown, text = PurePosixPath(name), iter(outputs), []
        for cell in pages[name]:
            text.append(
                f"```python\n{cell.source}\n```" if cell.cell_type == "code" else cell.source
            )
            for kind, content in next(shown) if cell.cell_type == "code" else ():
                if kind == "image":
                    image = (folder / content).read_bytes()
                    content = f"{path.stem}-{content}"
                    files.append(
                        File.generated(config, str(path.with_name(content)), content=image)
                    )
                text.append(_OUTPUT[kind].format(content.rstrip()))
        if name in notebooks:
            notebook = path.with_suffix(".ipynb")
            files.append(
                File.generated(config, str(notebook), content=cells.as_notebook(pages[name]))
            )
            link = f"[Download as a notebook]({notebook.name}){{ .md-button download }}"
            text[0] = text[0].replace("\n", f"\n\n{link}\n", 1)
        if (written := files.get_file_from_path(name)) is not None:
            files.remove(written)
        files.append(File.generated(config, name, content="\n\n".join(text)))


_OUTPUT = {
    "text": "```{{ .text .output }}\n{}\n```",
    "html": '<div class="output">{}</div>',
    "image": "![The picture that the code above draws]({})",
}


def on_page_markdown(markdown, page, **_):
    if page.file.src_uri == "api.md":
        return f"{markdown}\n{reference.reference()}"
    return reference.with_specs(reference.with_settings(markdown))


def on_page_content(content, **_):
    """Formulas become MathML, which browsers draw by themselves."""

    def formula(found):
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return re.sub(r'(?s)<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', formula, content)
