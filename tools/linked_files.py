"""A MkDocs hook that copies into the site the files outside docs/ that a page links to, such as the examples.

A link to a folder outside docs/ becomes plain text.
"""

import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File

_UPWARD_LINK = re.compile(r"\[(?P<text>[^\[\]]*)\]\((?P<path>\.\./[^)#\s]+)(?:#[^)\s]*)?\)")


def on_page_markdown(markdown: str, page: Any, config: Any, files: Any) -> str:
    root, folder = Path(config.docs_dir).parent, posixpath.dirname(page.file.src_uri)

    def relinked(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join("docs", folder, link["path"]))
        if target.startswith("docs/") or not (root / target).exists():
            return link[0]
        if (root / target).is_dir():
            return link["text"]
        copy = f"files/{target}.txt"  # a browser shows this suffix, where it would download the others
        if files.get_file_from_path(copy) is None:
            files.append(File.generated(config, copy, abs_src_path=str(root / target)))
        return f"[{link['text']}]({posixpath.relpath(copy, folder or '.')})"

    return _UPWARD_LINK.sub(relinked, markdown)
