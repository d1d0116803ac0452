def section(page, key):
    return next(section for section in page.sections if section.key == key)
