"""A file of unlike arms, for timing `kfexact schedule`."""


def arms_text(count):
    tables = (
        f'[[arm]]\nat = "a={k % 4}/20, b={2 + k % 7}/3"\nx = {1 + k % 3}\nweight = "{10 + k}/10"\n'
        for k in range(count)
    )
    return f'beta = "9/10"\nobserve = {max(count // 10, 1)}\n' + "".join(tables)
