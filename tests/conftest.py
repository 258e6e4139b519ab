import gc

# Imports and collection make many objects and no garbage.
gc.set_threshold(20_000)


def pytest_collection_finish():
    gc.freeze()
