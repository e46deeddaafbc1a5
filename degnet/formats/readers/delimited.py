def looks_delimited(head: str) -> bool:
    return False
