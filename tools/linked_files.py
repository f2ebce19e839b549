"""A MkDocs hook that copies into the site the files outside docs/ that a page links to, such as the examples."""

import posixpath
import re
from pathlib import Path
from typing import Any

from mkdocs.structure.files import File


def on_page_markdown(markdown: str, page: Any, config: Any, files: Any) -> str:
    root, folder = Path(config.docs_dir).parent, posixpath.dirname(page.file.src_uri)

    def relinked(link: re.Match[str]) -> str:
        target = posixpath.normpath(posixpath.join("docs", folder, link[1]))
        if target.startswith("docs/") or not (root / target).is_file():
            return link[0]
        copy = f"files/{target}.txt"  # a browser shows this suffix, where it would download the others
        if files.get_file_from_path(copy) is None:
            files.append(File(copy, None, config.site_dir, config.use_directory_urls))
            files.get_file_from_path(copy).abs_src_path = str(root / target)
        return f"]({posixpath.relpath(copy, folder or '.')})"

    return re.sub(r"\]\((\.\./[^)#\s]+)(?:#[^)\s]*)?\)", relinked, markdown)
