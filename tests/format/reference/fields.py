"""Bytes and numbers."""


class Reader:
    def __init__(self, data):
        self.rest = data

    def take(self, count):
        taken, self.rest = self.rest[:count], self.rest[count:]
        return taken

    def byte(self):
        if not self.rest:
            raise EOFError
        return self.take(1)[0]

    def signed(self, count):
        return int.from_bytes(self.take(count), "little", signed=True)

    def number(self):
        byte = self.byte()
        return byte if byte < 128 else byte - 128 + 128 * self.number()

    def numbers(self, count):
        return [self.number() for _ in range(count)]
